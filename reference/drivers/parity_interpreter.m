function [name, stand_ins] = parity_interpreter()
% Name the interpreter, and put the stand-ins for the Statistics Toolbox on the path if it lacks it.
    if exist('OCTAVE_VERSION', 'builtin')
        warning('off', 'Octave:shadowed-function');
        name = ['GNU Octave ', version];
        stand_ins = true;
    else
        warning('off', 'MATLAB:dispatcher:nameConflict');
        name = ['MATLAB ', version];
        stand_ins = ~has_statistics();
    end
    if stand_ins
        addpath(fullfile(fileparts(fileparts(mfilename('fullpath'))), 'statistics'));
    end
end

function present = has_statistics()
% Only a call tells, since the toolbox may be installed and have no licence.
    try
        present = pdist2(unifrnd(0, 1), 2) > 0;
    catch
        present = false;
    end
end
