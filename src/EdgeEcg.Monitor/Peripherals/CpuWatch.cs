namespace EdgeEcg.Monitor.Peripherals;

/// <summary>Reports the processor's temperature, which on a wearable is near the wearer's skin.</summary>
internal sealed class CpuWatch(Switchboard board, Func<double> readCelsius) : IPeripheral
{
    public const string HotCode = "cpu-hot";

    // A Raspberry Pi slows itself down from here.
    private const double HotCelsius = 80;
    private const double CooledCelsius = 75;

    private static readonly TimeSpan Period = TimeSpan.FromSeconds(30);

    public static DeviceCondition Forget(DeviceCondition now) =>
        now with { CpuCelsius = null, Faults = now.Faults.Remove(HotCode) };

    public TimeSpan Poll()
    {
        var celsius = Math.Round(readCelsius());
        board.Update(now => now with { CpuCelsius = celsius });
        if (celsius is >= HotCelsius or <= CooledCelsius)
        {
            board.SetFault(HotCode, celsius < HotCelsius ? null : "The processor is hot. Uncover the device.");
        }

        return Period;
    }
}
