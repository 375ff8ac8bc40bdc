function population = subsasgn(population, steps, value)
    if strcmp(steps(end).type, '()') && isscalar(steps)
        [pool, rows] = pooled({population, value});
        places = rows{1};
        if isa(value, 'SOLUTION')
            places(steps.subs{:}) = rows{2};
        else
            places(steps.subs{:}) = [];
        end
        population = arranged(pool, places);
        return;
    end
    one = population;
    if strcmp(steps(1).type, '()')
        one = subsref(population, steps(1));
        steps(1) = [];
    end
    if ~strcmp(steps(1).subs, 'add') || ~isscalar(one.slot)
        error('Only the add of a single solution can be set.');
    end
    if ~isscalar(steps)
        value = subsasgn(solution_add(one.home{1}, one.slot), steps(2 : end), value);
    end
    solution_add(one.home{1}, one.slot, value);
end
