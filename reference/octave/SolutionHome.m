classdef SolutionHome < handle
% What can still change in a batch of solutions, for the stand-in of SOLUTION.

    properties
        adds;
    end
end
