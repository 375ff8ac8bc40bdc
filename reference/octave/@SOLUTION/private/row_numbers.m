function rows = row_numbers(population)
% An array of the population's shape, with each solution's row, or 0 where it is blank.
    rows = double(population.filled);
    rows(population.filled) = 1 : numel(population.slot);
end
