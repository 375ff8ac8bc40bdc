function answer = isempty(population)
    answer = isempty(population.filled);
end
