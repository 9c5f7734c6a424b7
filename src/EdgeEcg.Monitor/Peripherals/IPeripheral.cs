namespace EdgeEcg.Monitor.Peripherals;

/// <summary>An open part. It is polled on a thread of its own, and may throw or hang there.</summary>
internal interface IPeripheral
{
    /// <summary>Does what is due, and says how soon to poll again at the latest.</summary>
    TimeSpan Poll();
}
