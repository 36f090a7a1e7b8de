// What passes between the stages of `inter`. A strip is 4 columns of a block, and is filtered from the top down.
package hw266_inter_core_pkg;
  import hw266_unit_scan_pkg::log2_size_t;
  import hw266_windows_pkg::axis_t;

  // The rows of windows that each lane of the vectors can hold, and the interpolated rows after them.
  localparam int unsigned WindowRows = 128;
  localparam int unsigned FilteredRows = 64;

  // The rows of a lane's windows are counted modulo a number that is far more than can be under way.
  typedef logic [9:0] row_count_t;

  // At 14 bits, less Bias so that a filter's overshoot fits.
  typedef logic signed [15:0] prediction_t;
  localparam int Bias = 8192;

  // One window, and the block that is interpolated from it.
  typedef struct packed {
    logic ends_subblock, chroma, affine, half_sample, dmvr, bdof, bordered;
    log2_size_t log2_size;
    axis_t [1:0] axes;
    row_count_t first_row;
  } interpolation_t;

  typedef struct packed {
    logic is_wide;  // 16, and not 8
    logic is_high;
    row_count_t [1:0] first_rows;
    logic [1:0][1:0][17:0] mv;  // by list and axis
  } search_t;

  typedef struct packed {
    logic skips_bdof;
    logic [1:0][6:0] offset;  // signed, in sixteenths of a luma sample
  } refinement_t;

  // What one cycle of a strip does.
  typedef struct packed {
    logic reads, is_first, is_border, emits;
    logic chroma, affine, half_sample, has_left_strip, skips_bdof;
    logic [4:0] shift;  // in samples, of a row that has 4 more before it
    axis_t [1:0] axes;  // with the fractions of the strip's first column, and of the row that it emits
  } row_step_t;

  // 4 luma samples and 4 that mean nothing, or 4 of Cb and 4 of Cr.
  typedef struct packed {
    logic skips_bdof;
    logic [7:0][15:0] samples;
  } filtered_t;

  // The 8 high bits of the whole samples of a strip's row, and of one on each side.
  typedef logic [5:0][7:0] border_t;
  // The 12 high bits of two interpolated columns next to a strip.
  typedef logic [1:0][11:0] pair_t;

  // A block, after interpolation.
  typedef struct packed {
    logic chroma, bdof;
    logic [1:0] used, bordered;
    log2_size_t log2_size;
  } shape_t;

  typedef struct packed {
    logic ends_unit, ends_vpdu, chroma, bdof;
    logic [1:0] used;
    logic [1:0][3:0] ref_idx;
    logic [1:0][5:0] place;
    log2_size_t log2_size;
  } placed_t;

  // A row of a strip of one plane, by lane of the vectors and by column.
  typedef struct packed {
    logic [1:0][3:0][15:0] samples;
    logic [1:0][3:0][10:0] gradients_h, gradients_v;
  } graded_t;

  // vx and vy of 4x4 samples.
  typedef logic [1:0][4:0] flow_t;

  // The part of a unit in one VPDU, as the output buffer holds and gives it.
  typedef struct packed {
    log2_size_t size;
    log2_size_t transform_block;
    logic [1:0] first_unit_blocks;  // of a subblock transform in quarters: 1 or 3; or else 0
  } area_t;

  // A word of the output buffer, from the first of an area. It has 4 samples of a row, or all if there are fewer.
  typedef logic [11:0] word_t;

  function automatic logic [1:0] last_strip(logic [2:0] log2_width);
    return {log2_width[2], log2_width >= 3'd3};
  endfunction

  // Luma comes first, then Cb and then Cr, each in raster order. The column counts words.
  function automatic word_t word_of(log2_size_t size, logic [1:0] halved, logic [1:0] c_idx, logic [3:0] column,
                                    logic [5:0] row);
    logic [2:0] log2_luma_row = size.width - 3'd2;
    logic [2:0] log2_chroma_row = log2_luma_row - 3'(halved[0] && log2_luma_row != '0);
    word_t luma_words = word_t'(1) << (4'(log2_luma_row) + 4'(size.height));
    word_t chroma_words = word_t'(1) << (4'(log2_chroma_row) + 4'(size.height) - 4'(halved[1]));
    word_t in_plane = word_t'(row) << (c_idx == 2'd0 ? log2_luma_row : log2_chroma_row) | word_t'(column);
    return (c_idx == 2'd0 ? '0 : luma_words) + (c_idx[1] ? chroma_words : '0) +
        (c_idx == 2'd3 ? chroma_words : in_plane);
  endfunction
endpackage
