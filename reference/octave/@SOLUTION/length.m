function answer = length(population)
    answer = length(population.filled);
end
