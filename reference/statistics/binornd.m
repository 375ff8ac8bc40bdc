function values = binornd(trials, chance, varargin)
% Stand-in for the Statistics Toolbox's function. Its draws are not known to be MATLAB's.
    if nargin < 3
        varargin = {size(trials + chance)};
    end
    values = zeros(varargin{:});
    for k = 1 : max(trials(:))
        values = values + (rand(size(values)) < chance & k <= trials);
    end
end
