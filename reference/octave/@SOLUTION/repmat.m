function population = repmat(population, varargin)
    population = arranged(population, repmat(row_numbers(population), varargin{:}));
end
