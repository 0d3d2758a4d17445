#pragma once

// The index through which ParaView reads a series in HDF5.

#include "output/hdf5_file.h"
#include "output/writer.h"

namespace holistic {

inline constexpr const char *xdmf_header = "<?xml version=\"1.0\"?>\n<Xdmf Version=\"2.0\">\n<Domain>\n"
                                           "<Grid GridType=\"Collection\" CollectionType=\"Temporal\">\n";
inline constexpr const char *xdmf_footer = "</Grid>\n</Domain>\n</Xdmf>\n";

/// One frame of the file with these arrays.
std::string xdmf_entry(const OutputSeries &series, const std::map<std::string, Extent> &arrays,
                       std::int64_t frame, double time);

} // namespace holistic
