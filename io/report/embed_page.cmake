# Joins the files of page/ into one page, and puts it in the header report_page.hpp as the text before and after its
# data. The build does it again whenever one of them changes.
function(embed_report_page target)
  set(folder ${CMAKE_CURRENT_FUNCTION_LIST_DIR}/page)
  set(scripts data.js drawing.js heat_map.js dot_plot.js identity_plot.js tables.js main.js)
  foreach(name report.html report.css ${scripts})
    set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${folder}/${name})
  endforeach()

  file(READ ${folder}/report.css STYLE)
  set(SCRIPT "")
  foreach(name ${scripts})
    file(READ ${folder}/${name} text)
    string(APPEND SCRIPT "${text}\n")
  endforeach()
  set(DATA ")page\";\ninline constexpr std::string_view after_data = R\"page(")
  file(READ ${folder}/report.html html)
  string(CONFIGURE "${html}" PAGE @ONLY)

  file(CONFIGURE OUTPUT generated/report_page.hpp @ONLY CONTENT [=[
#pragma once
#include <string_view>
namespace lcsk::io::report_page {
inline constexpr std::string_view before_data = R"page(@PAGE@)page";
}
]=])
  target_include_directories(${target} SYSTEM PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/generated)
endfunction()
