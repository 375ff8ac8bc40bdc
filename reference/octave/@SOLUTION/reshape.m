function population = reshape(population, varargin)
    population = arranged(population, reshape(row_numbers(population), varargin{:}));
end
