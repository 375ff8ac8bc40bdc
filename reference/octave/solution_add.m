function value = solution_add(home, slot, value)
% Get or set one solution's ADD. Octave lets no method of SOLUTION reach into a SolutionHome.
    if nargin > 2
        home.adds{slot} = value;
    else
        value = home.adds{slot};
    end
end
