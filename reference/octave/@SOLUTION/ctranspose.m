function population = ctranspose(population)
    population = arranged(population, row_numbers(population)');
end
