function population = SOLUTION(dec, obj, con, add)
% Stand-in for PlatEMO's array of solutions. Octave has no object arrays, so one object holds all.
% FILLED has the array's shape, and is false at blank solutions. The others have one row each, in
% the array's order. Their ADD is at SLOT in a HOME that all copies share, since they are handles.
    if nargin == 0
        [dec, obj, con] = deal([]);
    end
    count = size(dec, 1);
    home = SolutionHome();
    if nargin > 3
        home.adds = num2cell(add(1 : count, :), 2);
    else
        home.adds = cell(count, 1);
    end
    parts.dec = dec;
    parts.obj = obj;
    parts.con = con;
    parts.home = cell(count, 1);
    parts.home(:) = {home};
    parts.slot = (1 : count)';
    parts.filled = true(1, count);
    if nargin == 0
        parts.filled = false;
    end
    population = class(parts, 'SOLUTION');
end
