namespace EdgeEcg.Monitor.Sending;

/// <summary>A wait that several threads look at, and that no step of the wall clock shortens.</summary>
internal sealed class Pause(TimeProvider time)
{
    private readonly long _made = time.GetTimestamp();
    private long _endTicks;

    /// <summary>Zero or less when it is over.</summary>
    public TimeSpan Left => TimeSpan.FromTicks(Volatile.Read(ref _endTicks)) - time.GetElapsedTime(_made);

    public void Begin(TimeSpan length) => Volatile.Write(ref _endTicks, (time.GetElapsedTime(_made) + length).Ticks);
}
