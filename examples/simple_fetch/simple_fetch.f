// A reference fetch of your own. HW266_RTL is the folder that `hw266 hdl export` wrote.
${HW266_RTL}/common/hw266_reset_check.sv
${HW266_RTL}/common/hw266_slice_loader.sv
${HW266_RTL}/common/hw266_unit_scan_pkg.sv
${HW266_RTL}/inter/hw266_inter_pkg.sv
${HW266_RTL}/common/hw266_windows_pkg.sv
${HW266_RTL}/common/hw266_window_scan.sv
${HW266_RTL}/common/hw266_window_axis.sv
${HW266_RTL}/common/hw266_windows.sv
${HW266_RTL}/fetch/hw266_fetch_pkg.sv
simple_fetch.sv
