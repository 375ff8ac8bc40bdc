"""Any algorithm that is written for PlatEMO, run under MATLAB or Octave while we evaluate."""
