/* Stands in for udev and the kernel's hidraw driver, below an unchanged hidapi. Load it with LD_PRELOAD.
 *
 * Each folder in $HEED_FAKE_HID is one HID interface: its sysfs attributes as files, and a socket
 * called "node" in place of /dev/hidrawN. The socket keeps reports apart, and hangs up as an
 * unplugged device does.
 */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <glob.h>
#include <limits.h>
#include <linux/hidraw.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/un.h>
#include <unistd.h>

struct device { char folder[PATH_MAX], node[PATH_MAX], value[512]; };

static int is_ours(const char *path) {
    const char *root = getenv("HEED_FAKE_HID");
    return root && !strncmp(path, root, strlen(root));
}

static int read_file(const char *folder, const char *name, void *into, size_t size) {
    char path[PATH_MAX];
    snprintf(path, sizeof path, "%s/%s", folder, name);
    FILE *file = fopen(path, "rb");
    if (!file) return -1;
    int length = fread(into, 1, size, file);
    fclose(file);
    return length;
}

/* libudev. A list entry points into a glob's paths, and a device is all of its own parents. */

void *udev_new(void) { return "udev"; }
void *udev_unref(void *udev) { return NULL; }
glob_t *udev_enumerate_new(void *udev) { return calloc(1, sizeof(glob_t)); }
int udev_enumerate_add_match_subsystem(glob_t *found, const char *subsystem) { return 0; }
char **udev_enumerate_get_list_entry(glob_t *found) { return found->gl_pathc ? found->gl_pathv : NULL; }
char **udev_list_entry_get_next(char **entry) { return entry[1] ? entry + 1 : NULL; }
char *udev_list_entry_get_name(char **entry) { return *entry; }
char *udev_device_get_syspath(struct device *device) { return device->folder; }
char *udev_device_get_devnode(struct device *device) { return device->node; }
void *udev_device_get_parent_with_subsystem_devtype(void *device, char *a, char *b) { return device; }
void *udev_device_unref(struct device *device) { free(device); return NULL; }
void *udev_enumerate_unref(glob_t *found) { globfree(found); free(found); return NULL; }

int udev_enumerate_scan_devices(glob_t *found) {
    char pattern[PATH_MAX];
    snprintf(pattern, sizeof pattern, "%s/hidraw*", getenv("HEED_FAKE_HID"));
    glob(pattern, 0, NULL, found);
    return 0;
}

struct device *udev_device_new_from_syspath(void *udev, const char *folder) {
    struct device *device = calloc(1, sizeof *device);
    snprintf(device->folder, PATH_MAX, "%s", folder);
    snprintf(device->node, PATH_MAX, "%s/node", folder);
    return device;
}

char *udev_device_get_sysattr_value(struct device *device, const char *name) {
    int length = read_file(device->folder, name, device->value, sizeof device->value - 1);
    device->value[length < 0 ? 0 : length] = '\0'; /* never NULL, even while a test unplugs it */
    return device->value;
}

/* The kernel. The owner's permission bits hold even for root, as whom containers run tests. */

static int open_either(const char *function, const char *path, int flags, va_list rest) {
    struct stat status;
    if (!is_ours(path) || stat(path, &status) || !S_ISSOCK(status.st_mode)) {
        int (*real)(const char *, int, ...) = dlsym(RTLD_NEXT, function);
        return real(path, flags, va_arg(rest, int));
    }
    if (!(status.st_mode & S_IRUSR)) return errno = EACCES, -1;
    struct sockaddr_un address = {AF_UNIX};
    snprintf(address.sun_path, sizeof address.sun_path, "%s", path);
    int node = socket(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC, 0);
    if (!connect(node, (struct sockaddr *)&address, sizeof address)) return node;
    close(node);
    return errno = ENODEV, -1;
}

#define OPEN(function)                                      \
    int function(const char *path, int flags, ...) {        \
        va_list rest;                                       \
        va_start(rest, flags);                              \
        int result = open_either(#function, path, flags, rest); \
        va_end(rest);                                       \
        return result;                                      \
    }
OPEN(open)
OPEN(open64)

int ioctl(int node, unsigned long request, ...) {
    va_list rest;
    va_start(rest, request);
    void *argument = va_arg(rest, void *);
    va_end(rest);

    struct sockaddr_un peer = {0};
    socklen_t size = sizeof peer;
    if (_IOC_TYPE(request) != 'H' || getpeername(node, (struct sockaddr *)&peer, &size) || !is_ours(peer.sun_path)) {
        int (*real)(int, unsigned long, ...) = dlsym(RTLD_NEXT, "ioctl");
        return real(node, request, argument);
    }
    *strrchr(peer.sun_path, '/') = '\0';
    if (_IOC_NR(request) == _IOC_NR(HIDIOCGFEATURE(0)))
        return read_file(peer.sun_path, "feature", argument, _IOC_SIZE(request));
    if (request == HIDIOCGRDESCSIZE) *(int *)argument = 0;
    return 0;
}
