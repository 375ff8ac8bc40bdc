function varargout = arrayfun(action, population, varargin)
    one = @(row) action(arranged(population, row));
    [varargout{1 : max(1, nargout)}] = arrayfun(one, row_numbers(population), varargin{:});
end
