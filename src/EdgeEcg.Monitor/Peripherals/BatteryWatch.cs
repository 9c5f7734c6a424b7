using EdgeEcg.Devices.Peripherals;

namespace EdgeEcg.Monitor.Peripherals;

/// <summary>Says how full the battery is and whether a charger is connected, and stops before it is empty.</summary>
internal sealed class BatteryWatch(Switchboard board, BatteryGauge gauge, PowerSwitch power) : IPeripheral
{
    public const string LowCode = "battery-low";
    public const string FlatCode = "battery-flat";

    // Even a Pi Zero draws several times this. Less means that something else feeds it, though the battery be full.
    private const double LeastLoadAmperes = 0.02;

    // A cell's protection cuts off near 3.0 V or lower. This leaves minutes to store everything.
    private const double FlatCellVolts = 3.3;

    // Outside these the wiring or the count of cells is wrong, which must not switch a monitor off.
    private const double LeastCellVolts = 2.85;
    private const double MostCellVolts = 4.45;

    // A radio's burst pulls the voltage down for a moment.
    private const int FlatReadings = 5;
    private const double Smoothing = 0.1;
    private const int LowPercent = 15;
    private const int RecoveredPercent = 20;

    private static readonly TimeSpan Period = TimeSpan.FromSeconds(2);

    // A typical lithium-ion cell under a light load, at each tenth of its charge.
    private static readonly double[] Curve =
        [FlatCellVolts, 3.55, 3.64, 3.70, 3.74, 3.78, 3.84, 3.91, 3.98, 4.06, 4.15];

    private double? _cellVolts;
    private int _flatReadings;

    public static DeviceCondition Forget(DeviceCondition now) =>
        now with { BatteryPercent = null, Charging = null, Faults = now.Faults.Remove(LowCode) };

    public TimeSpan Poll()
    {
        var settings = board.Settings.Peripherals;
        var (volts, amperes) = gauge.Read();

        // The gauge measures at IN−, which is beyond the shunt unless it is fitted the other way round.
        var drawn = settings.BatteryReversed ? -amperes : amperes;
        volts += settings.BatteryReversed ? 0 : drawn * settings.BatteryShuntOhms;
        var cellVolts = volts / settings.BatteryCells;
        if (cellVolts is < LeastCellVolts or > MostCellVolts)
        {
            throw new IOException(
                $"It reads {volts:0.00} V, which {Words.Count(settings.BatteryCells, "cell")} cannot give. Check its " +
                "wiring and peripherals.battery_cells");
        }

        _cellVolts = double.Lerp(_cellVolts ?? cellVolts, cellVolts, Smoothing);
        var (percent, charging) = (Percent(_cellVolts.Value), drawn < LeastLoadAmperes);
        board.Update(now => now with { BatteryPercent = percent, Charging = charging });
        if (charging || percent is <= LowPercent or >= RecoveredPercent)
        {
            board.SetFault(LowCode, charging || percent > LowPercent ? null : "The battery is low.");
        }

        _flatReadings = cellVolts <= FlatCellVolts && !charging ? _flatReadings + 1 : 0;
        if (_flatReadings >= FlatReadings)
        {
            board.SetFault(FlatCode, "The battery is flat, so the monitor stores what it has and stops.");
            power.Ask();
        }

        return Period;
    }

    private static int Percent(double cellVolts) => Array.FindIndex(Curve, volts => volts > cellVolts) switch
    {
        < 0 => 100,
        0 => 0,
        var above => (int)Math.Round(
            10 * (above - ((Curve[above] - cellVolts) / (Curve[above] - Curve[above - 1])))),
    };
}
