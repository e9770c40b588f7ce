"""Jobs for Storm, which is GPL and so only a peer: python storm.py NAME ARGUMENTS. Each prints JSON."""

import json
import sys

import stormpy


def chain(path, time):
    """Q at a time and the MTTF of a chain in PRISM's language."""
    program = stormpy.parse_prism_program(path, prism_compatibility=True)
    properties = stormpy.parse_properties(f'P=? [F<={time} "down"]; T=? [F "down"]', program)
    model = stormpy.build_model(program, properties)
    return [float(stormpy.model_checking(model, each).get_value(model.initial_states[0])) for each in properties]


def tree(path, time, figures, mode):
    """Q, the MTTF or both of a Galileo file. The mode is "modules" or "whole"; "exact" is without symmetry."""
    import stormpy.dft

    environment = stormpy.dft.DftEnvironment()
    environment.analysis_environment.use_modularisation = mode == "modules"
    environment.model_builder_environment.use_symmetry_reduction = mode != "exact"
    formulas = {"q": f'Pmin=? [F<={time} "failed"]', "mttf": 'Tmin=? [F "failed"]'}
    properties = stormpy.parse_properties("; ".join(formulas[figure] for figure in figures.split(",")))
    dft = stormpy.dft.prepare_for_analysis(stormpy.dft.load_dft_galileo_file(path))
    return stormpy.dft.analyze_dft(dft, properties, environment=environment)


if __name__ == "__main__":
    print(json.dumps({job.__name__: job for job in (chain, tree)}[sys.argv[1]](*sys.argv[2:])))
