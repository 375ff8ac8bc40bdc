function varargout = max(varargin)
    [varargout{1 : nargout + ~nargout}] = over_all('max', varargin{:});
end
