function result = any(varargin)
    result = over_all('any', varargin{:});
end
