using System.Device.I2c;
using Iot.Device.Rtc;

namespace EdgeEcg.Devices.Peripherals;

/// <summary>A DS3231 that keeps UTC.</summary>
internal sealed class BackupClock(I2cDevice bus) : IDisposable
{
    private const byte Control = 0x0E;
    private const byte Status = 0x0F;
    private const byte StopsOnBattery = 0x80;
    private const byte OscillatorStopped = 0x80;

    // A chip that was never set counts from 2000.
    private const int EarliestYear = 2025;

    private readonly Ds3231 _chip = new(bus);

    /// <summary>To the whole second. Null when it has stood still since it was set, or was never set.</summary>
    public DateTimeOffset? Read()
    {
        if ((bus.ReadRegister(Status) & OscillatorStopped) != 0)
        {
            return null;
        }

        try
        {
            // The binding reads a clear century bit as 19xx, and other programs leave it clear.
            var time = _chip.RtcDateTime;
            time = time.Year < 2000 ? time.AddYears(100) : time;
            return time.Year < EarliestYear ? null : new DateTimeOffset(time.Ticks, TimeSpan.Zero);
        }
        catch (ArgumentOutOfRangeException)
        {
            return null;
        }
    }

    public void Set(DateTimeOffset time)
    {
        _chip.RtcDateTime = time.UtcDateTime;
        bus.Write([Control, (byte)(bus.ReadRegister(Control) & ~StopsOnBattery)]);
        bus.Write([Status, (byte)(bus.ReadRegister(Status) & ~OscillatorStopped)]);
    }

    public void Dispose() => _chip.Dispose();
}
