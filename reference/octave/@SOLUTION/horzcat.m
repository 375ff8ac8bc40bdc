function joined = horzcat(varargin)
    joined = cat(2, varargin{:});
end
