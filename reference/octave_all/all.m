function result = all(varargin)
    result = over_all('all', varargin{:});
end
