classdef BridgeProblem < PROBLEM
% The problem that Python evaluates. Its parameters are the encoding and the two bounds.

    properties
        latest = {[], [], []};   % what CalObj or CalCon last asked about, and the values
    end
    methods
        function Setting(obj)
            obj.encoding = obj.parameter{1};
            obj.lower = obj.parameter{2};
            obj.upper = obj.parameter{3};
            obj.D = numel(obj.encoding);
        end
        function population = Evaluation(obj, decs, varargin)
            answer = bridge_ask(1, obj.FE, obj.CalDec(decs));
            population = SOLUTION(answer{:}, varargin{:});
            obj.FE = obj.FE + length(population);
        end
        function objs = CalObj(obj, decs)
            objs = obj.uncounted(decs, 2);
        end
        function cons = CalCon(obj, decs)
            cons = obj.uncounted(decs, 3);
        end
        function values = uncounted(obj, decs, part)
            if ~isequal(decs, obj.latest{1})
                answer = bridge_ask(1, obj.FE, decs);
                obj.latest = [{decs}, answer(2 : 3)];
            end
            values = obj.latest{part};
        end
    end
end
