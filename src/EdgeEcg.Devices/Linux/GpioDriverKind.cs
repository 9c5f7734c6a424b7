namespace EdgeEcg.Devices.Linux;

/// <summary>How GPIO lines are reached.</summary>
public enum GpioDriverKind
{
    /// <summary>The first of the others that this machine has.</summary>
    Auto,

    /// <summary>The kernel's character device itself, from Linux 5.10 on.</summary>
    Kernel,

    /// <summary>libgpiod.so.2, as on Debian 12.</summary>
    Libgpiod1,

    /// <summary>libgpiod.so.3, as on Debian 13.</summary>
    Libgpiod2,
}
