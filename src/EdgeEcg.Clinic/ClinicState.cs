using System.Data.Common;
using EdgeEcg.Clinic.Data;
using EdgeEcg.Clinic.Hosting;
using Microsoft.EntityFrameworkCore;
using Microsoft.Extensions.DependencyInjection;

namespace EdgeEcg.Clinic;

/// <summary>
/// A clinic's sites, staff, devices and records, for whoever owns its folder. It works whether or not a server runs on
/// that folder. What the operator can put right is thrown as a <see cref="ClinicException"/>.
/// </summary>
public sealed partial class ClinicState : IAsyncDisposable
{
    private readonly ServiceProvider _services;

    private ClinicState(StateFolder folder, TimeProvider clock) =>
        (Folder, _services) = (folder, new ServiceCollection().AddState(folder, clock).BuildServiceProvider());

    internal StateFolder Folder { get; }

    /// <summary>Where the clinic last listened, for the links and commands that are printed for people.</summary>
    internal Uri LastAddress => Folder.LastAddress ?? new Uri(ClinicOptions.DefaultUrl);

    /// <summary>Opens a state folder. With <paramref name="create"/>, one without a clinic gets a new one.</summary>
    public static async Task<ClinicState> OpenAsync(
        string folder, bool create = true, TimeProvider? clock = null, CancellationToken cancellation = default)
    {
        if (string.IsNullOrWhiteSpace(folder))
        {
            throw ClinicException.WrongUsage("The state folder needs a name.");
        }

        var files = new StateFolder(folder);
        if (!create && !File.Exists(files.DatabasePath))
        {
            throw new ClinicException($"There is no clinic in {files.Root}, or it may not be read.");
        }

        var state = new ClinicState(files, clock ?? TimeProvider.System);
        try
        {
            await state.UseAsync<ClinicDb>(db => files.PrepareAsync(db, cancellation));
            return state;
        }
        catch
        {
            await state.DisposeAsync();
            throw;
        }
    }

    public async ValueTask DisposeAsync()
    {
        await _services.DisposeAsync();
        Folder.Release();
    }

    /// <summary>Works with two services of one scope, as the operator.</summary>
    internal Task<T> UseAsync<TFirst, TSecond, T>(Func<TFirst, TSecond, Task<T>> work)
        where TFirst : notnull
        where TSecond : notnull => UseAsync((IServiceProvider scope) =>
            work(scope.GetRequiredService<TFirst>(), scope.GetRequiredService<TSecond>()));

    internal async Task UseAsync<TService>(Func<TService, Task> work)
        where TService : notnull => await UseAsync(async (TService service) =>
        {
            await work(service);
            return true;
        });

    internal async Task<T> UseAsync<TService, T>(Func<TService, Task<T>> work)
        where TService : notnull
    {
        try
        {
            await using var scope = _services.CreateAsyncScope();
            return await work(scope.ServiceProvider.GetRequiredService<TService>());
        }
        catch (Exception fault) when (fault is IOException or UnauthorizedAccessException or InvalidDataException
            or DbException or DbUpdateException)
        {
            var cause = (fault as DbUpdateException)?.InnerException ?? fault;
            throw new ClinicException($"{Folder.Root} cannot hold the clinic's state. {cause.Message}", fault);
        }
    }
}
