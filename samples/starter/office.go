package main

import (
	"context"
	"maps"
	"slices"
	"sync"

	"example.com/deputy/identity"
)

// office is the server's data. Tools run concurrently, hence the lock.
type office struct {
	mu sync.Mutex
	// bookings has each room's holder, or "" while it is free.
	bookings map[string]string
}

type room struct {
	Name     string `json:"name"`
	BookedBy string `json:"booked_by"`
}

type roomList struct {
	Rooms []room `json:"rooms"`
}

func (o *office) listRooms(context.Context, identity.User, struct{}) (roomList, error) {
	o.mu.Lock()
	defer o.mu.Unlock()
	var list roomList
	for _, name := range slices.Sorted(maps.Keys(o.bookings)) {
		list.Rooms = append(list.Rooms, room{Name: name, BookedBy: o.bookings[name]})
	}
	return list, nil
}
