// A stand-in for libvulkan.so.1 that writes each shader to N.spv, and passes all else on to the real
// loader, whose path is in VULKAN_LOADER. stats.py builds and uses it.
#define VK_NO_PROTOTYPES
#include <dlfcn.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <vulkan/vulkan.h>

static PFN_vkGetDeviceProcAddr real_lookup;
static PFN_vkCreateShaderModule real_create;

static VkResult create(VkDevice device, const VkShaderModuleCreateInfo *info,
                       const VkAllocationCallbacks *allocator, VkShaderModule *module) {
    static atomic_int shaders;
    char path[32];
    snprintf(path, sizeof path, "%03d.spv", shaders++);
    FILE *file = fopen(path, "wb");
    if (!file || fwrite(info->pCode, 1, info->codeSize, file) != info->codeSize || fclose(file)) abort();
    return real_create(device, info, allocator, module);
}

static PFN_vkVoidFunction lookup(VkDevice device, const char *name) {
    PFN_vkVoidFunction real = real_lookup(device, name);
    if (strcmp(name, "vkCreateShaderModule")) return real;
    real_create = (PFN_vkCreateShaderModule)real;
    return (PFN_vkVoidFunction)create;
}

PFN_vkVoidFunction vkGetInstanceProcAddr(VkInstance instance, const char *name) {
    PFN_vkGetInstanceProcAddr next = dlsym(dlopen(getenv("VULKAN_LOADER"), RTLD_NOW), "vkGetInstanceProcAddr");
    PFN_vkVoidFunction real = next(instance, name);
    if (strcmp(name, "vkGetDeviceProcAddr")) return real;
    real_lookup = (PFN_vkGetDeviceProcAddr)real;
    return (PFN_vkVoidFunction)lookup;
}
