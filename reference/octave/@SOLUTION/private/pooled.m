function [pool, rows] = pooled(parts)
% The rows of several arrays in one object, and each array's numbers in it. [] is an empty array.
    rows = cell(size(parts));
    pool = [];
    for k = 1 : numel(parts)
        part = parts{k};
        if ~isa(part, 'SOLUTION')
            if ~isempty(part)
                error('A %s cannot be put among solutions.', class(part));
            end
        elseif ~isa(pool, 'SOLUTION') || isempty(pool.slot)
            pool = part;
            rows{k} = row_numbers(part);
        else
            rows{k} = row_numbers(part) + numel(pool.slot) * part.filled;
            if ~isempty(part.slot)
                pool.dec = [pool.dec; part.dec];
                pool.obj = [pool.obj; part.obj];
                pool.con = [pool.con; part.con];
                pool.home = [pool.home; part.home];
                pool.slot = [pool.slot; part.slot];
            end
        end
    end
end
