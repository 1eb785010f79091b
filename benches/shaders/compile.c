// Registers, spills and instructions of compute shaders, from AMD's real compiler and with no GPU.
//
// Given SPIR-V files, it prints one line of JSON for each. stats.py builds and runs it.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <vulkan/vulkan.h>

enum { SETS = 4, BINDINGS = 64 };
enum { ENTRY_POINT = 15, TYPE_IMAGE = 25, TYPE_POINTER = 32, VARIABLE = 59, DECORATE = 71 };
enum { UNIFORM_CONSTANT = 0, UNIFORM = 2, STORAGE_BUFFER = 12 };

typedef struct { uint32_t set, binding, pointee, is_storage_image; } Id;

// The layout that a module's variables ask for. `entry` stays null unless it is a compute shader.
static VkPipelineLayout layout_of(VkDevice device, const uint32_t *words, size_t count, const char **entry) {
    Id *ids = calloc(words[3], sizeof *ids);
    VkDescriptorSetLayoutBinding bindings[SETS][BINDINGS];
    uint32_t used[SETS] = {0};
    for (const uint32_t *op = words + 5; op < words + count; op += *op >> 16) {
        switch (*op & 0xffff) {
        case ENTRY_POINT: if (op[1] == 5) *entry = (const char *)(op + 3); break;
        case DECORATE:
            if (op[2] == 33) ids[op[1]].binding = op[3];
            if (op[2] == 34) ids[op[1]].set = op[3];
            break;
        case TYPE_IMAGE: ids[op[1]].is_storage_image = op[7] == 2; break;
        case TYPE_POINTER: ids[op[1]].pointee = op[3]; break;
        case VARIABLE: {
            VkDescriptorType type;
            if (op[3] == UNIFORM) type = VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER;
            else if (op[3] == STORAGE_BUFFER) type = VK_DESCRIPTOR_TYPE_STORAGE_BUFFER;
            else if (op[3] != UNIFORM_CONSTANT) break;
            else if (ids[ids[op[1]].pointee].is_storage_image) type = VK_DESCRIPTOR_TYPE_STORAGE_IMAGE;
            else type = VK_DESCRIPTOR_TYPE_SAMPLED_IMAGE;
            Id id = ids[op[2]];
            if (id.set < SETS && used[id.set] < BINDINGS)
                bindings[id.set][used[id.set]++] = (VkDescriptorSetLayoutBinding){id.binding, type, 1, VK_SHADER_STAGE_COMPUTE_BIT};
        }
        }
    }
    free(ids);
    VkDescriptorSetLayout sets[SETS];
    for (int i = 0; i < SETS; i++) {
        VkDescriptorSetLayoutCreateInfo info = {VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_CREATE_INFO, .bindingCount = used[i], .pBindings = bindings[i]};
        vkCreateDescriptorSetLayout(device, &info, NULL, &sets[i]);
    }
    VkPushConstantRange constants = {VK_SHADER_STAGE_COMPUTE_BIT, 0, 128};
    VkPipelineLayoutCreateInfo info = {VK_STRUCTURE_TYPE_PIPELINE_LAYOUT_CREATE_INFO, NULL, 0, SETS, sets, 1, &constants};
    VkPipelineLayout layout;
    vkCreatePipelineLayout(device, &info, NULL, &layout);
    return layout;
}

static VkDevice open_device(void) {
    VkApplicationInfo application = {VK_STRUCTURE_TYPE_APPLICATION_INFO, .apiVersion = VK_API_VERSION_1_3};
    VkInstanceCreateInfo instance_info = {VK_STRUCTURE_TYPE_INSTANCE_CREATE_INFO, .pApplicationInfo = &application};
    VkInstance instance;
    VkPhysicalDevice adapter;
    uint32_t adapters = 1;
    if (vkCreateInstance(&instance_info, NULL, &instance)) return NULL;
    if (vkEnumeratePhysicalDevices(instance, &adapters, &adapter) < 0 || !adapters) return NULL;

    float priority = 1;
    const char *extension = "VK_KHR_pipeline_executable_properties";
    VkDeviceQueueCreateInfo queue = {VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO, .queueCount = 1, .pQueuePriorities = &priority};
    VkPhysicalDevicePipelineExecutablePropertiesFeaturesKHR statistics = {VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PIPELINE_EXECUTABLE_PROPERTIES_FEATURES_KHR, NULL, VK_TRUE};
    VkPhysicalDeviceFeatures features = {.robustBufferAccess = VK_TRUE, .shaderFloat64 = VK_TRUE, .shaderInt64 = VK_TRUE};
    VkDeviceCreateInfo info = {VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO, &statistics, 0, 1, &queue, 0, NULL, 1, &extension, &features};
    VkDevice device;
    return vkCreateDevice(adapter, &info, NULL, &device) ? NULL : device;
}

int main(int argc, char **argv) {
    VkDevice device = open_device();
    if (!device) return fputs("no device: is RADV_FORCE_FAMILY set?\n", stderr), 1;
    PFN_vkGetPipelineExecutableStatisticsKHR get_statistics = (void *)vkGetDeviceProcAddr(device, "vkGetPipelineExecutableStatisticsKHR");
    static uint32_t words[1 << 24];
    for (int i = 1; i < argc; i++) {
        FILE *file = fopen(argv[i], "rb");
        if (!file) return perror(argv[i]), 1;
        size_t count = fread(words, 4, 1 << 24, file);
        fclose(file);
        const char *entry = NULL;
        VkPipelineLayout layout = layout_of(device, words, count, &entry);
        if (!entry) continue;

        VkShaderModuleCreateInfo source = {VK_STRUCTURE_TYPE_SHADER_MODULE_CREATE_INFO, .codeSize = 4 * count, .pCode = words};
        VkShaderModule module;
        vkCreateShaderModule(device, &source, NULL, &module);
        VkComputePipelineCreateInfo info = {VK_STRUCTURE_TYPE_COMPUTE_PIPELINE_CREATE_INFO, NULL, VK_PIPELINE_CREATE_CAPTURE_STATISTICS_BIT_KHR,
            {VK_STRUCTURE_TYPE_PIPELINE_SHADER_STAGE_CREATE_INFO, .stage = VK_SHADER_STAGE_COMPUTE_BIT, .module = module, .pName = entry}, layout};
        VkPipeline pipeline;
        clock_t start = clock();
        if (vkCreateComputePipelines(device, NULL, 1, &info, NULL, &pipeline)) return fprintf(stderr, "%s does not compile\n", argv[i]), 1;
        printf("{\"kernel\": \"%s\", \"seconds\": %.2f", entry, (double)(clock() - start) / CLOCKS_PER_SEC);

        VkPipelineExecutableStatisticKHR found[64];
        uint32_t figures = 64;
        for (uint32_t k = 0; k < figures; k++) found[k] = (VkPipelineExecutableStatisticKHR){VK_STRUCTURE_TYPE_PIPELINE_EXECUTABLE_STATISTIC_KHR};
        get_statistics(device, &(VkPipelineExecutableInfoKHR){VK_STRUCTURE_TYPE_PIPELINE_EXECUTABLE_INFO_KHR, .pipeline = pipeline}, &figures, found);
        for (uint32_t k = 0; k < figures; k++) printf(", \"%s\": %lu", found[k].name, found[k].value.u64);
        puts("}");
    }
}
