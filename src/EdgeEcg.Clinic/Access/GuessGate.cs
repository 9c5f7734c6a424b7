namespace EdgeEcg.Clinic.Access;

/// <summary>
/// Lets a replica check one password or code at a time. Guesses sent together would otherwise all pass before the
/// lock-out had counted one, and a flood of them would take every core from the uploads.
/// </summary>
internal sealed class GuessGate : IDisposable
{
    private readonly SemaphoreSlim _turn = new(1);

    public async Task<T> PassAsync<T>(Func<Task<T>> check, CancellationToken cancellation)
    {
        await _turn.WaitAsync(cancellation);
        try
        {
            return await check();
        }
        finally
        {
            _turn.Release();
        }
    }

    public void Dispose() => _turn.Dispose();
}
