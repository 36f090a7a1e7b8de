// What the stages of `filter` tell each other, and the geometry that they share.
// Cells are counted from the corner of the VPDU, so those that earlier VPDUs left unfinished are negative.
package hw266_filter_stage_pkg;
  import hw266_cells_pkg::*;
  import hw266_deblock_core_pkg::*;

  typedef logic signed [6:0] index_t;

  // What lies beyond the top or the bottom of a VPDU.
  typedef enum logic [1:0] {
    BeyondPicture,
    BeyondCtu,
    BeyondVpdu
  } beyond_e;

  typedef struct packed {
    logic [15:0] x;
    logic [15:0] y;
    logic [3:0] width_div8;
    logic [3:0] height_div8;
    logic at_left;  // of the picture
    logic at_right;
    logic at_ctu_left;
    beyond_e top;
    beyond_e bottom;
    logic half;  // of the double buffers
  } vpdu_t;

  typedef struct packed {
    logic disabled;
    logic [2:0][4:0] beta_offset_div2;
    logic [2:0][4:0] tc_offset_div2;
  } deblocking_t;

  typedef struct packed {
    hw266_sao_core_pkg::sao_parameters_t [2:0] sao;
    hw266_alf_pkg::alf_t alf;
  } sample_filters_t;

  // The CTU of a VPDU is number 3, that to its left 2, that above 1, and that above and to the left 0.
  typedef struct packed {
    deblocking_t [1:0] deblocking;  // of 2 and 3
    sample_filters_t [3:0] filters;
    logic [3:0][3:0] closed;  // whether the filters of the first may not read the second
  } ctus_t;

  // One plane of a VPDU, in cells.
  typedef struct packed {
    logic halved_x;
    logic halved_y;
    index_t columns;
    index_t rows;
    index_t left;  // the columns before it whose horizontal edges waited for it
    index_t right;  // its own columns that wait in turn
    index_t above;  // the rows before it that come from a line buffer
    logic [13:0] first_column;  // in the picture
    logic [13:0] first_row;
  } plane_t;

  // The rows of cells that the line buffers keep, in whole or in part.
  function automatic index_t kept_rows(beyond_e beyond, logic [1:0] c_idx, logic halved_y);
    unique case (beyond)
      BeyondCtu: return c_idx == 2'd0 ? 7'sd2 : 7'sd1;
      BeyondVpdu: return halved_y ? 7'sd3 : 7'sd5;
      default: return '0;
    endcase
  endfunction

  // It reads only some fields of the VPDU.
  /* verilator lint_off UNUSEDSIGNAL */
  function automatic plane_t plane_of(vpdu_t vpdu, logic [1:0] c_idx, logic [1:0] chroma_format_idc);
    logic halved_x = halves_x(c_idx, chroma_format_idc), halved_y = halves_y(c_idx, chroma_format_idc);
    index_t waiting = halved_x ? 7'sd1 : 7'sd2;
    return '{
        halved_x: halved_x,
        halved_y: halved_y,
        columns: index_t'({vpdu.width_div8, 1'b0}) >> halved_x,
        rows: index_t'({vpdu.height_div8, 1'b0}) >> halved_y,
        left: vpdu.at_left ? '0 : waiting,
        right: vpdu.at_right ? '0 : waiting,
        above: kept_rows(vpdu.top, c_idx, halved_y),
        first_column: vpdu.x[15:2] >> halved_x,
        first_row: vpdu.y[15:2] >> halved_y
    };
  endfunction
  /* verilator lint_on UNUSEDSIGNAL */

  // The luma position of a cell along one axis.
  function automatic logic [15:0] in_luma(logic [15:0] corner, index_t index, logic halved);
    return corner + (16'(index) << 2 << halved);
  endfunction

  // One that does not exist is 0, where the picture ends anyway.
  function automatic logic is_boundary(logic [2:0][15:0] virtual_boundaries, logic [15:0] at);
    return at == '0 || at == virtual_boundaries[0] || at == virtual_boundaries[1] || at == virtual_boundaries[2];
  endfunction

  // Deblocking changes both sides, so each must be open to the other.
  function automatic logic separates(logic [3:0][3:0] closed, logic [1:0] one, logic [1:0] other);
    return closed[one][other] || closed[other][one];
  endfunction

  // The word of a RAM that has luma, Cb and Cr one after another, each in lines of equal length.
  function automatic int unsigned word_of(logic [1:0] c_idx, int unsigned line, int unsigned in_line,
                                          int unsigned luma_lines, int unsigned luma_length,
                                          int unsigned chroma_lines, int unsigned chroma_length);
    if (c_idx == 2'd0) return line * luma_length + in_line;
    return luma_lines * luma_length + (c_idx[1] ? chroma_lines * chroma_length : 0) + line * chroma_length + in_line;
  endfunction

  // In memory, the second lane of chroma has the place of the vectors of luma.
  typedef struct packed {
    logic [$bits(vectors_t)-1:0] rest;
    side_t first;
  } stored_data_t;

  function automatic stored_data_t to_store(cell_data_t data, logic is_chroma);
    return '{rest: is_chroma ? $bits(vectors_t)'(data.lanes[1]) : data.vectors, first: data.lanes[0]};
  endfunction

  function automatic cell_data_t from_store(stored_data_t stored);
    return '{vectors: stored.rest, lanes: {side_t'(stored.rest), stored.first}};
  endfunction

  // The block at 4x4 luma samples.
  typedef struct packed {
    coding_t coding;
    extent_t across;
    extent_t down;
  } block_data_t;
endpackage
