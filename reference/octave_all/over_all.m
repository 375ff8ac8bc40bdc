function varargout = over_all(name, values, varargin)
% Call a built-in reduction, with the dimension 'all' that Octave 7 lacks.
    everything = strcmp(varargin, 'all');
    if nnz(everything)
        values = values(:);
        varargin{everything} = 1;
    end
    [varargout{1 : nargout + ~nargout}] = builtin(name, values, varargin{:});
end
