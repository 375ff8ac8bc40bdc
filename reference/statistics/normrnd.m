function values = normrnd(centre, spread, varargin)
% Stand-in for the Statistics Toolbox's function.
    if nargin < 3
        varargin = {size(centre + spread)};
    end
    values = randn(varargin{:}) .* spread + centre;
end
