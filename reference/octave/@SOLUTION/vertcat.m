function joined = vertcat(varargin)
    joined = cat(1, varargin{:});
end
