function result = sum(varargin)
    result = over_all('sum', varargin{:});
end
