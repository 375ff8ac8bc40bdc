function values = prctile(data, percents, varargin)
% Stand-in: of no data MATLAB gives NaN, where Octave stops.
    if isempty(data)
        values = nan(size(percents));
    else
        values = quantile(data, percents / 100, varargin{:});
    end
end
