function count = numel(population, varargin)
    count = numel(population.filled, varargin{:});
end
