// The order in which `motion`, `fetch` and `inter` go through a coding unit: its VPDUs, the blocks of each, and the
// steps of each block, all in raster order.
package hw266_unit_scan_pkg;

  // From the corner of the unit, in cells of 4x4 luma samples.
  typedef struct packed {
    logic [4:0] y;
    logic [4:0] x;
  } offset_t;

  // In luma samples: 2 to 7.
  typedef struct packed {
    logic [2:0] height;
    logic [2:0] width;
  } log2_size_t;

  typedef struct packed {
    logic ends_unit;
    logic ends_vpdu;
    logic ends_block;
    offset_t next;  // 0 after the last
  } scan_t;

  function automatic log2_size_t square(logic [2:0] log2_side);
    return '{height: log2_side, width: log2_side};
  endfunction

  function automatic log2_size_t at_most(log2_size_t size, log2_size_t limit);
    return '{
        height: size.height < limit.height ? size.height : limit.height,
        width: size.width < limit.width ? size.width : limit.width
    };
  endfunction

  // The bits that an offset inside an area of this size can have.
  function automatic offset_t offsets_in(log2_size_t size);
    return '{y: ~5'(7'h7f << size.height >> 2), x: ~5'(7'h7f << size.width >> 2)};
  endfunction

  // The equal blocks that `recon` takes a unit in. Three quarters without a residual are three.
  function automatic log2_size_t transform_block(log2_size_t unit, logic sbt, logic sbt_quad, logic sbt_horizontal,
                                                 logic splits_at_32);
    logic [2:0] halvings = 3'(sbt) + 3'(sbt_quad);
    log2_size_t size = unit;
    if (sbt_horizontal) size.height -= halvings;
    else size.width -= halvings;
    return at_most(size, square(splits_at_32 ? 3'd5 : 3'd6));
  endfunction

  // Counts up in the given bits alone.
  function automatic offset_t count_in(offset_t at, offset_t bits);
    return ((at | ~bits) + 10'd1) & bits;
  endfunction

  function automatic scan_t scan(offset_t at, log2_size_t step, log2_size_t block, log2_size_t unit);
    offset_t moving = offsets_in(unit) & ~offsets_in(step);
    offset_t in_block = moving & offsets_in(block);
    offset_t in_vpdu = moving & offsets_in(square(3'd6)) & ~in_block;
    offset_t in_unit = moving & ~offsets_in(square(3'd6));
    scan_t result;
    result.ends_block = (at & in_block) == in_block;
    result.ends_vpdu = result.ends_block && (at & in_vpdu) == in_vpdu;
    result.ends_unit = at == moving;
    result.next = count_in(at, in_block) | (result.ends_block ? count_in(at, in_vpdu) : at & in_vpdu) |
        (result.ends_vpdu ? count_in(at, in_unit) : at & in_unit);
    return result;
  endfunction
endpackage
