function varargout = size(population, varargin)
    [varargout{1 : max(1, nargout)}] = size(population.filled, varargin{:});
end
