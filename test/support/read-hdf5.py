"""Prints an HDF5 file as h5py reads it, as JSON by path. An attribute is [its type, its value]."""
import json, sys
import h5py, numpy

def describe(node):
    attributes = {
        name: ['str' if isinstance(value, str) else str(value.dtype), numpy.asarray(value).tolist()]
        for name, value in node.attrs.items()
    }
    if isinstance(node, h5py.Group):
        return {'attributes': attributes}
    return {'attributes': attributes, 'values': node[()].tolist(), 'maxshape': node.maxshape}

with h5py.File(sys.argv[1], 'r') as file:
    nodes = {'/': describe(file)}
    file.visititems(lambda path, node: nodes.update({path: describe(node)}))
print(json.dumps(nodes))
