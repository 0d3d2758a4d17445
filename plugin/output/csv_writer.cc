#include "output/shared_text.h"
#include "output/writer.h"
#include "parameters/record.h"

namespace holistic {

namespace {

class CsvWriter final : public Writer {
public:
  CsvWriter(const OutputSeries &series, OutputDirectory &directory, WriterStart start)
      : series(series), text(directory.claim(series.name + ".csv"), directory.communicator(), start.mark) {
    if (start.mark == 0)
      text.append("t,x," + join(series.columns, ",") + '\n');
  }

  void write(std::int64_t /*frame*/, double time, const Columns &columns) override {
    std::string start;
    append_number(start, time, ',');
    text.append_rows(series.rows.size, [&](std::size_t row, std::string &line) {
      line += start;
      append_number(line, series.position(series.rows.first + static_cast<std::int64_t>(row)), ',');
      for (const auto &column : columns)
        append_number(line, column[row], ',');
      line.back() = '\n';
    });
  }

  std::int64_t secure() override {
    text.sync();
    return text.length();
  }

private:
  OutputSeries series;
  SharedText text;
};

} // namespace

Format csv_format() {
  return {{".csv"}, 23, 20, open_writer<CsvWriter>};
}

} // namespace holistic
