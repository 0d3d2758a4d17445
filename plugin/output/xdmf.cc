#include "output/xdmf.h"

#include "compatibility/format.h"

#include <limits>

namespace holistic {

namespace {

constexpr const char *doubles = R"(NumberType="Float" Precision="8")";

/// Every reader in ParaView follows an offset, but only one a hyperslab. Offsets are kept within 32 bits.
std::string frame_source(const OutputSeries &series, const std::string &column, const Extent &extent,
                         std::int64_t frame) {
  const Box all = series.points.all();
  const auto n_points = static_cast<std::int64_t>(all.size());
  if (extent.offset_of(extent.size) < std::numeric_limits<std::int32_t>::max())
    return fmt::format(R"(Format="Binary" Seek="{}">{}.h5)", extent.offset_of(frame * n_points), series.name);
  std::string starts, strides, sizes;
  for (std::size_t axis = series.points.dimension(); axis-- > 0;) {
    starts += " 0";
    strides += " 1";
    sizes += fmt::format(" {}", all[axis].size);
  }
  return fmt::format(R"(ItemType="HyperSlab"><DataItem Dimensions="3 {}" Format="XML">{}{} 1{} 1{}</DataItem>
<DataItem Dimensions="{}{}" {} Format="HDF">{}.h5:/{}</DataItem>)",
                     series.points.dimension() + 1, frame, starts, strides, sizes, extent.size / n_points,
                     sizes, doubles, series.name, column);
}

} // namespace

std::string xdmf_entry(const OutputSeries &series, const std::map<std::string, Extent> &arrays,
                       std::int64_t frame, double time) {
  const Box all = series.points.all();
  const std::string sizes = fmt::format("{} {} {}", all[2].size, all[1].size, all[0].size);
  std::string text =
      fmt::format(R"(<Grid><Time Value="{}"/><Topology TopologyType="3DRectMesh" Dimensions="{}"/>
<Geometry GeometryType="VXVYVZ">)",
                  time, sizes);
  for (std::size_t axis = 0; axis < max_dimension; ++axis)
    text += axis < series.points.dimension()
                ? fmt::format("<DataItem Dimensions=\"{}\" {} Format=\"HDF\">{}.h5:/{}</DataItem>\n",
                              all[axis].size, doubles, series.name, axis_names[axis])
                : R"(<DataItem Dimensions="1" Format="XML">0</DataItem>)";
  text += "</Geometry>\n";
  for (const std::string &column : series.columns)
    text += fmt::format(
        R"(<Attribute Name="{}" Center="Node" AttributeType="Scalar"><DataItem Dimensions="{}" {} {})"
        "</DataItem></Attribute>\n",
        column, sizes, doubles, frame_source(series, column, arrays.at(column), frame));
  return text + "</Grid>\n";
}

} // namespace holistic
