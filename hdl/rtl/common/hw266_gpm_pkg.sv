// The line that divides a geometric partition.
package hw266_gpm_pkg;
  import hw266_gpm_tables_pkg::*;

  typedef struct packed {
    logic signed [4:0] per_row;
    logic signed [4:0] per_column;
    logic signed [6:0] offset_y;
    logic signed [6:0] offset_x;
  } gpm_line_t;

  function automatic gpm_line_t gpm_line(logic [5:0] partition_idx, logic [2:0] log2_width, logic [2:0] log2_height);
    logic [4:0] angle = GpmAngles[partition_idx];
    logic [6:0] eighths = angle[4] ? -7'(GpmDistances[partition_idx]) : 7'(GpmDistances[partition_idx]);
    logic shifts_down = angle[3:0] == 4'd8 || (angle[3:0] != 4'd0 && log2_height >= log2_width);
    logic flips = angle >= 5'd13 && angle <= 5'd27;
    // Half a turn further on, each displacement has the other sign.
    logic [4:0] turned = angle ^ {flips, 4'd0};
    return '{
        per_row: GpmDisplacements[turned+5'd8],
        per_column: GpmDisplacements[turned],
        offset_y: ((shifts_down ? eighths : 7'd0) - 7'd4) << (log2_height - 3'd3),
        offset_x: ((shifts_down ? 7'd0 : eighths) - 7'd4) << (log2_width - 3'd3)
    };
  endfunction

  // weightIdx of a luma sample of the unit, with the sign that makes it positive in the first part.
  function automatic logic signed [11:0] gpm_distance(gpm_line_t line, logic [5:0] x, logic [5:0] y);
    logic signed [7:0] half_x = {7'(x) + $unsigned(line.offset_x), 1'b1};
    logic signed [7:0] half_y = {7'(y) + $unsigned(line.offset_y), 1'b1};
    return 12'(half_x) * 12'(line.per_column) + 12'(half_y) * 12'(line.per_row);
  endfunction
endpackage
