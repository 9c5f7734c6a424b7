namespace EdgeEcg.Devices.Acquisition;

/// <summary>A clock whose sleeps keep the stream going, as through the seconds that a chip takes to restart.</summary>
internal sealed class AttendedClock(IHostClock clock, ISampleSink sink) : IHostClock
{
    private const double StepS = 0.05;

    public double NowS => clock.NowS;

    public void Sleep(double seconds, CancellationToken cancellationToken)
    {
        for (; seconds > 0; seconds -= StepS)
        {
            clock.Sleep(Math.Min(seconds, StepS), cancellationToken);
            sink.Wait(clock.NowS);
        }
    }

    public bool WaitForWake(double timeoutS) => clock.WaitForWake(timeoutS);

    public void Wake() => clock.Wake();
}
