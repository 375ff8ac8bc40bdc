function joined = cat(dimension, varargin)
    [pool, rows] = pooled(varargin);
    present = ~cellfun('isempty', rows);
    if any(present)
        joined = arranged(pool, cat(dimension, rows{present}));
    else
        joined = pool;
    end
end
