# The programs in bin.

file(GLOB report_modules CONFIGURE_DEPENDS RELATIVE "${PROJECT_SOURCE_DIR}/tools/report"
     tools/report/tricolor_report/*.*)
foreach(module IN LISTS report_modules)
  tricolor_place_file("${PROJECT_SOURCE_DIR}/tools/report/${module}" "share/tricolor/${module}")
endforeach()
if(report_modules)
  tricolor_place_file("${PROJECT_SOURCE_DIR}/tools/report/tricolor-report" bin/tricolor-report)
endif()
