function varargout = subsref(population, steps)
    while strcmp(steps(1).type, '()')
        rows = row_numbers(population);
        population = arranged(population, rows(steps(1).subs{:}));
        steps(1) = [];
        if isempty(steps)
            varargout = {population};
            return;
        end
    end
    name = steps(1).subs;
    steps(1) = [];
    given = {};
    is_property = any(strcmp(name, {'dec', 'obj', 'con', 'add'}));
    if ~is_property && ~isempty(steps) && strcmp(steps(1).type, '()') && ...
       (strcmp(name, 'adds') || isempty(steps(1).subs))
        given = steps(1).subs;
        steps(1) = [];
    end
    switch name
        case {'decs', 'objs', 'cons'}
            varargout = {stacked(population.(name(1 : 3)))};
        case {'dec', 'obj', 'con'}
            varargout = listed(population, num2cell(population.(name), 2));
        case 'add'
            varargout = listed(population, adds_of(population));
        case 'adds'
            adds = adds_of(population, given{:});
            varargout = {vertcat(adds{:})};
        case 'best'
            varargout = {best_of(population)};
        otherwise
            error('The SOLUTION stand-in has no %s.', name);
    end
    if ~isempty(steps)
        varargout = {subsref(varargout{:}, steps)};
    end
end

function rows = stacked(rows)
% No solutions give a 0-by-0 matrix.
    if size(rows, 1) == 0
        rows = [];
    end
end

function values = listed(population, own)
    values = cell(1, numel(population.filled));
    values(population.filled) = own(1 : numel(population.slot));
end

function adds = adds_of(population, defaults)
% A solution that has none keeps its row of the defaults.
    adds = cell(size(population.slot));
    for k = 1 : numel(adds)
        adds{k} = solution_add(population.home{k}, population.slot(k));
        if nargin > 1 && isempty(adds{k})
            adds{k} = solution_add(population.home{k}, population.slot(k), defaults(k, :));
        end
    end
end

function best = best_of(population)
    rows = find(all(population.con <= 0, 2));
    if ~isempty(rows) && size(population.obj, 2) > 1
        rows = rows(NDSort(population.obj(rows, :), 1) == 1);
    elseif ~isempty(rows)
        [~, least] = min(population.obj(rows));
        rows = rows(least);
    end
    best = arranged(population, rows');
end
