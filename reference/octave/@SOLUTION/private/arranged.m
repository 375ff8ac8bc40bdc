function population = arranged(population, rows)
% The array that has ROWS as its row numbers.
    population.filled = rows > 0;
    rows = rows(population.filled);
    population.dec = population.dec(rows, :);
    population.obj = population.obj(rows, :);
    population.con = population.con(rows, :);
    population.home = population.home(rows, :);
    population.slot = population.slot(rows, :);
end
