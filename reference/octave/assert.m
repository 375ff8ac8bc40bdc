function assert(condition, varargin)
% Stand-in: PlatEMO ends a run by an assertion with an empty message, which Octave would not throw.
    if all(condition(:))
        return;
    elseif nargin > 2 && isempty(varargin{2})
        error(varargin{1}, 'Assertion failed.');
    elseif nargin > 1
        error(varargin{:});
    end
    error('Assertion failed.');
end
