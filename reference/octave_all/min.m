function varargout = min(varargin)
    [varargout{1 : nargout + ~nargout}] = over_all('min', varargin{:});
end
