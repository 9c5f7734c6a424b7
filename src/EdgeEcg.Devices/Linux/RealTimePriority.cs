namespace EdgeEcg.Devices.Linux;

/// <summary>Puts a thread ahead of all ordinary ones, where the system allows it, until this is disposed.</summary>
internal sealed class RealTimePriority : IDisposable
{
    // Below the 50 of the kernel's interrupt threads, which bring the edges and the SPI transfers.
    private const int Priority = 40;
    private const int Ordinary = 0, FirstInFirstOut = 1, NotInherited = 0x40000000;

    private readonly int? _thread;

    private RealTimePriority(int? thread) => _thread = thread;

    public bool IsGranted => _thread is not null;

    public static RealTimePriority ForThisThread()
    {
        try
        {
            var thread = Libc.ThreadId();
            return new(Libc.SetScheduler(thread, FirstInFirstOut | NotInherited, Priority) == 0 ? thread : null);
        }
        catch (Exception error) when (error is DllNotFoundException or EntryPointNotFoundException)
        {
            return new(null);
        }
    }

    /// <summary>From any thread, since libgpiod 1's driver borrows its own from the pool and gives it back.</summary>
    public void Dispose()
    {
        if (_thread is { } thread && Directory.Exists($"/proc/self/task/{thread}"))
        {
            _ = Libc.SetScheduler(thread, Ordinary | NotInherited, 0);
        }
    }
}
