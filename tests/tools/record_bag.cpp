/* Records frames through librealsense's software device, as its viewer records a camera.
 *
 * Usage: record_bag OUT.bag <FRAMES
 * FRAMES holds two rs2_intrinsics (depth, colour) and one rs2_extrinsics, and then for each frame its Z16 depth
 * in quarters of a millimetre and its BGR8 colour. Frames are a fifth of a second apart. */
#include <librealsense2/h/rs_internal.h>
#include <librealsense2/rs.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#define DEPTH_UNITS 0.00025f

static rs2_error *error;

static void check(void) {
  if (error) {
    fprintf(stderr, "%s: %s\n", rs2_get_failed_function(error), rs2_get_error_message(error));
    exit(1);
  }
}

int main(int count, char **arguments) {
  rs2_intrinsics lenses[2];
  rs2_extrinsics color_from_depth;
  if (count != 2 || !fread(lenses, sizeof lenses, 1, stdin) || !fread(&color_from_depth, sizeof color_from_depth, 1, stdin))
    return 2;

  rs2_device *device = rs2_create_software_device(&error);
  rs2_sensor *sensors[2];
  rs2_stream_profile *profiles[2];
  const int pixel_bytes[2] = {2, 3};
  for (int which = 0; which < 2; which++) {
    sensors[which] = rs2_software_device_add_sensor(device, which ? "Color" : "Depth", &error);
    rs2_video_stream stream = {which ? RS2_STREAM_COLOR : RS2_STREAM_DEPTH, 0, which, lenses[which].width, lenses[which].height,
                               5, pixel_bytes[which], which ? RS2_FORMAT_BGR8 : RS2_FORMAT_Z16, lenses[which]};
    profiles[which] = rs2_software_sensor_add_video_stream_ex(sensors[which], stream, 1, &error);
  }
  rs2_software_sensor_add_read_only_option(sensors[0], RS2_OPTION_DEPTH_UNITS, DEPTH_UNITS, &error);
  rs2_register_extrinsics(profiles[0], profiles[1], color_from_depth, &error);
  rs2_device *recorder = rs2_create_record_device_ex(device, arguments[1], 0, &error);
  rs2_frame_queue *queue = rs2_create_frame_queue(1, &error);
  for (int which = 0; which < 2; which++) {
    rs2_open(sensors[which], profiles[which], &error);
    rs2_start_queue(sensors[which], queue, &error);
  }
  check();

  for (int number = 1; !feof(stdin); number++) {
    for (int which = 0; which < 2; which++) {
      int stride = lenses[which].width * pixel_bytes[which];
      void *pixels = malloc(stride * lenses[which].height);
      if (!fread(pixels, stride * lenses[which].height, 1, stdin)) break;
      rs2_software_video_frame frame = {pixels, free, stride, pixel_bytes[which], 200.0 * number,
                                        RS2_TIMESTAMP_DOMAIN_HARDWARE_CLOCK, number, profiles[which], DEPTH_UNITS};
      rs2_software_sensor_on_video_frame(sensors[which], frame, &error);
      check();
    }
    usleep(200000);
  }
  for (int which = 0; which < 2; which++) {
    rs2_stop(sensors[which], &error);
    rs2_close(sensors[which], &error);
  }
  rs2_delete_device(recorder);
  check();
  return 0;
}
