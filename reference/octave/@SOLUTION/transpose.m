function population = transpose(population)
    population = arranged(population, row_numbers(population)');
end
